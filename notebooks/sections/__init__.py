"""Each report's captions, sentences and tables. They belong to the workspace: edit them freely."""

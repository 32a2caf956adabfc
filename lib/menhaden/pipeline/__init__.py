"""From a command to published pages: plan, execute, publish and verify."""

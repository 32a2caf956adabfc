"""The catchability page's wording and table layouts."""

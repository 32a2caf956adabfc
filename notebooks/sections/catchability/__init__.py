"""The sections of the catchability page."""

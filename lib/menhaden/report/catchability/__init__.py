"""The catchability page: its sections, tables and sentences."""

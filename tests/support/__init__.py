"""Shared by the tests: small problems, and an exhaustive solver to hold the engines against."""

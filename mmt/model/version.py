"""The release, which plans record."""

VERSION = "0.1.0"

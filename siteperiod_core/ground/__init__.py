"""Profiles of layered ground."""

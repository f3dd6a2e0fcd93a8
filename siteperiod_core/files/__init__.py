"""Readers and writers. Other units and spellings stop here."""

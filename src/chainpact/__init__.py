"""Coordinate production and transport across a supply chain without sharing private data."""

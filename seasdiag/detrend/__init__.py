"""Detrending."""

"""Rendering only: terminal tables, the site and figures."""

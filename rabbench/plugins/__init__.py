"""Hooks, discovery and choice by name, and the built-in backends, methods, suites and scenarios."""

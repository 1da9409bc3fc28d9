"""Requests that are answered later, and that outlive the process."""

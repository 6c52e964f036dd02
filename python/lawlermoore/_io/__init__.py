"""Bytes in and out: files and frames to an Instance; a Schedule to frames, files and charts."""

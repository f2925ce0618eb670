"""The first step of reading: what a file holds, and the evidence for each item. Nothing here converts a number."""

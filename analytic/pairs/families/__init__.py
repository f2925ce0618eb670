"""One file for each family of exact pairs, holding both directions, and the table of them."""

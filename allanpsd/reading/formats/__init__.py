"""Named formats, each in a table of `opening`.

- A container, such as those in `arrays`, turns bytes into lines.
- A block, such as `timelab`, picks the lines that hold the data.
- A dialect, such as those in `dialects`, names the columns and returns what the header `Declared`.
"""

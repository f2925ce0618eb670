"""The common core: a file as a sheet of cells under headings, with no opinion on what they mean."""

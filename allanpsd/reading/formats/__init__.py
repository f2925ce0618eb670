"""Named formats. A container turns bytes into lines; a dialect knows what its own lines above the data declare."""

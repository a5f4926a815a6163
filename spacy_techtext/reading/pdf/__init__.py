"""PDF and page images to markup: glyphs become lines, lines become blocks, and blocks are put in reading order."""

"""Make cases and series from publishers' files and other tools' systems."""

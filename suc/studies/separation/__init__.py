"""A spot market that stays secure if a corridor's loss splits the system in two."""

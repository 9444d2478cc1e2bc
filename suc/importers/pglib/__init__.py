"""The unit commitment instances of the Power Grid Library, pglib-uc."""

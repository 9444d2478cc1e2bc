"""Controlled islanding, after Trodden, Bukhsh, Grothey and McKinnon. Equation numbers are those of their paper."""

"""Operating reserves: spare power held against the errors of the hour."""

"""Turn publishers' files, as downloaded, into the tidy hourly table."""

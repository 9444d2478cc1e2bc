"""Judge a schedule that was made elsewhere against a case's faults."""

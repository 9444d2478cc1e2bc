"""One folder for each kind of resource.

Its `settings.py` holds a `Kind`: what case files and results say of it. Its `formulation.py` holds a `Formulation`: how
it is planned. Only the planner loads the second, and with it Pyomo.
"""

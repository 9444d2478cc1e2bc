"""The fork server imports this module, and so holds all that a worker needs."""

from importlib import import_module

from suc.execution.startup import load_engine

load_engine()
import_module("suc.execution.workers")

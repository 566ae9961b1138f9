# TEMPORARY
from ..training.demonstration import demonstrate as demonstrate

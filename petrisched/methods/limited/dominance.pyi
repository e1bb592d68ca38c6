from petrisched.engine.store import Ledger
from petrisched.engine.zones import ZoneNet

class ZoneTable:
    def __init__(self, zones: ZoneNet, ledger: Ledger) -> None: ...

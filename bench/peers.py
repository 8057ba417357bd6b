"""Where the scripts lie that drive the other codes."""
import os
from pathlib import Path

PEERS = Path(os.environ.get("DRYBEM_PEERS",
                            Path(__file__).resolve().parents[2] / "shared" / "peers"))

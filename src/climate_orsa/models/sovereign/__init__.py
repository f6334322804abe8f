"""Climate transition risk in sovereign bonds (CLIMAFIN: Battiston, Monasterolo and others)."""

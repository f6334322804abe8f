"""The asset-liability model: one annual step, for the real world and for valuation."""

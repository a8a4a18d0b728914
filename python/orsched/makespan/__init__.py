"""The paper's question: its methods, bounds, proofs, generator and experiments."""

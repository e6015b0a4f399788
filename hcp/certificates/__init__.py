"""The checker of certificates that a graph has no Hamiltonian cycle, or no such path.

It imports nothing else of ours, and no solver imports it, so this package is all that a reader has
to trust. docs/certificates.md describes the format.
"""

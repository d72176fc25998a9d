"""A second programmer, written from docs/integrate/protocol.md and sharing no code with Latido's."""

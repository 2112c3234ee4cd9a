"""The method families, one module each. Each holds all that is known of its family."""

"""Gates, paths and groups as one binary decision diagram (BDD), and minimal cut sets as a zero-suppressed one."""

"""The planners, which join lowering, the engines and the checker."""

"""The MAP/PH/1 queue in which only the first stage of low-priority service can be interrupted."""

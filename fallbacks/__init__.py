"""The bulk steps in plain NumPy: the readable specification that the kernels are tested against. Private."""

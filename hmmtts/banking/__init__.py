"""Recording a voice: what to read, the check of each take, and the folder that keeps them."""

"""HSMM forward-backward and Viterbi, shared by training and adaptation."""

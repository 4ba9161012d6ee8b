"""The physics of a simulated plant. It knows nothing of devices, and shares no arithmetic with the accounting."""

"""What gpusph raises. Each message is the one that the command line prints."""


class Error(Exception):
    """The base of gpusph's errors."""


class InputError(Error, ValueError):
    """A scene, a file that it names, or an argument is at fault."""


class BlowUpError(Error):
    """The flow became unphysical. The simulation cannot go on."""


class RunError(Error):
    """The device or the disk failed, or the run passed a limit."""


class SceneWarning(UserWarning):
    """Something in a scene or in its flow is probably not as it was meant."""

"""Just enough of Vulkan to compile a compute shader and ask the driver what it made."""

import ctypes
import struct
from collections.abc import Sequence

STORAGE_IMAGE, UNIFORM_BUFFER, STORAGE_BUFFER = 3, 6, 7
COMPUTE = 0x20
CAPTURE_STATISTICS_AND_CODE = 0x40 | 0x80
# VK_KHR_pipeline_executable_properties numbers its structures from here.
EXECUTABLE = 1000269000

Memory = ctypes.Array[ctypes.c_char]


class Compiler:
    """The first device, with robust access as wgpu asks for it.

    Structures are packed by `struct`'s native rules, and begin with their type and `pNext`.
    """

    def __init__(self) -> None:
        """Open the device."""
        self.library = ctypes.CDLL("libvulkan.so.1")
        self.kept: list[Memory] = []
        application = self.pack("IP PIPII", 0, 0, 0, 0, 0, 0, 1 << 22 | 3 << 12)
        description = self.pack("IP IPIPIP", 1, 0, 0, application, 0, 0, 0, 0)
        self.instance = 0
        self.instance = self.create("vkCreateInstance", description)
        # With room for one device, this may answer "incomplete".
        physical = self.pack("P", 0)
        self.call("vkEnumeratePhysicalDevices", self.instance, self.pack("I", 1), physical)
        physical = ctypes.c_uint64.from_address(physical).value
        properties = self.store(bytes(2048))
        self.call("vkGetPhysicalDeviceProperties", physical, properties, checked=False)
        self.name = ctypes.string_at(properties + 20).decode()

        robustness = self.pack("IP III", 1000286000, 0, 1, 1, 0)
        features = self.pack("IP I", EXECUTABLE, robustness, 1)
        names = [b"VK_KHR_pipeline_executable_properties\0", b"VK_EXT_robustness2\0"]
        extensions = self.pack("PP", *map(self.store, names))
        queue = self.pack("IP IIIP", 2, 0, 0, 0, 1, self.store(struct.pack("f", 1)))
        robust_access = self.pack("I 216x", 1)
        fields = [0, 1, queue, 0, 0, len(names), extensions, robust_access]
        description = self.pack("IP IIPIPIPP", 3, features, *fields)
        self.device = self.create("vkCreateDevice", physical, description)

    def store(self, data: bytes) -> int:
        """The address of a copy that lives as long as this object."""
        self.kept.append(ctypes.create_string_buffer(data, len(data)))
        return ctypes.addressof(self.kept[-1])

    def pack(self, layout: str, *fields: int) -> int:
        """The address of a structure."""
        return self.store(struct.pack(layout + "0P", *fields))

    def call(self, name: str, *arguments: int, checked: bool = True) -> None:
        """Call a command whose arguments are all handles, addresses or counts."""
        find = self.library.vkGetInstanceProcAddr
        find.restype, find.argtypes = ctypes.c_void_p, [ctypes.c_void_p, ctypes.c_char_p]
        signature = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_uint64] * len(arguments))
        status = signature(find(self.instance, name.encode()))(*arguments)
        if checked and status < 0:
            raise RuntimeError(f"{name} failed with {status}; is mesa-vulkan-drivers installed?")

    def create(self, name: str, *arguments: int) -> int:
        """Call a command that ends with an allocator and the handle that it makes."""
        handle = self.pack("P", 0)
        self.call(name, *arguments, 0, handle)
        return ctypes.c_uint64.from_address(handle).value

    def compile(self, code: bytes, entry: str, kinds: Sequence[int]) -> tuple[dict[str, int], str]:
        """The driver's statistics, and its assembly. `kinds` are those of the bindings."""
        slots = [struct.pack("IIIIP", slot, kind, 1, COMPUTE, 0) for slot, kind in enumerate(kinds)]
        description = self.pack("IP IIP", 32, 0, 0, len(slots), self.store(b"".join(slots)))
        bindings = self.create("vkCreateDescriptorSetLayout", self.device, description)
        description = self.pack("IP IIPIP", 30, 0, 0, 1, self.pack("P", bindings), 0, 0)
        layout = self.create("vkCreatePipelineLayout", self.device, description)
        description = self.pack("IP INP", 16, 0, 0, len(code), self.store(code))
        module = self.create("vkCreateShaderModule", self.device, description)
        stage = [18, 0, 0, COMPUTE, module, self.store(entry.encode() + b"\0"), 0]
        flags = CAPTURE_STATISTICS_AND_CODE
        description = self.pack("IP I 0P IPIIPPP PPi", 29, 0, flags, *stage, layout, 0, -1)
        pipeline = self.create("vkCreateComputePipelines", self.device, 0, 1, description)
        executable = self.pack("IP PI", EXECUTABLE + 3, 0, pipeline, 0)

        blank = struct.pack("IP 256s256s IQ", EXECUTABLE + 4, 0, b"", b"", 0, 0)
        found = self.query("Statistics", executable, "IP 256s256s IQ", [blank] * 32)
        rooms = [self.store(bytes(1 << 22)) for _ in range(4)]
        record = "IP 256s256s INP"
        blanks = [struct.pack(record, EXECUTABLE + 5, 0, b"", b"", 0, 1 << 22, at) for at in rooms]
        texts = self.query("InternalRepresentations", executable, record, blanks)
        assembly = ctypes.string_at(texts["Assembly"]).decode()
        del self.kept[:]
        return found, assembly

    def query(self, what: str, executable: int, layout: str, blanks: list[bytes]) -> dict[str, int]:
        """Each record's last field, by the record's name."""
        count, records = self.pack("I", len(blanks)), self.store(b"".join(blanks))
        self.call(f"vkGetPipelineExecutable{what}KHR", self.device, executable, count, records)
        size = ctypes.c_uint32.from_address(count).value * len(blanks[0])
        fields = struct.iter_unpack(layout, ctypes.string_at(records, size))
        return {field[2].split(b"\0")[0].decode(): field[-1] for field in fields}

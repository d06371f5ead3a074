"""A small OpenFX host with MLT's habits, which the OpenFX project's own host library cannot be made to have."""

import ctypes
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_void_p

import numpy as np

OK, UNKNOWN = 0, 3
OUT = POINTER(c_void_p)
Fetch = CFUNCTYPE(c_void_p, c_void_p, c_char_p, c_int)


class Plugin(ctypes.Structure):
    _fields_ = (
        ("api", c_char_p),
        ("api_version", c_int),
        ("identifier", c_char_p),
        ("version", c_int * 2),
        ("set_host", CFUNCTYPE(None, c_void_p)),
        ("act", CFUNCTYPE(c_int, c_char_p, c_void_p, c_void_p, c_void_p)),
    )


class Host:
    """Every handle is a number that stands for a dict of properties, an effect's too."""

    def __init__(self, library):
        self.sets, self.children, self.callbacks = {}, {}, []
        self.library = ctypes.CDLL(library)
        self.library.OfxGetPlugin.restype = POINTER(Plugin)
        values = (c_void_p, c_char_p, c_double, c_int)
        setters = [(self.set_property, c_void_p, c_char_p, c_int, kind) for kind in values]
        getters = [(self.get_property, c_void_p, c_char_p, c_int, POINTER(kind)) for kind in values]
        find, ignore = (self.find, c_void_p, c_char_p, OUT, OUT), (lambda _: OK, c_void_p)
        self.suites = {
            b"OfxPropertySuite": self.suite(*setters, *[None] * 4, *getters),
            b"OfxImageEffectSuite": self.suite(
                (lambda effect, out: self.find(effect, b"properties", out), c_void_p, OUT),
                (lambda effect, out: self.answer(out, effect), c_void_p, OUT),
                (self.define, c_void_p, c_char_p, OUT),
                find,
                None,
                (lambda clip, _time, _region, out: self.answer(out, clip), c_void_p, c_double, c_void_p, OUT),
                ignore,
                (self.region, c_void_p, c_double, POINTER(c_double)),
                ignore,
            ),
            b"OfxParameterSuite": self.suite(
                (
                    lambda effect, kind, name, out: self.define(effect, name, out, kind),
                    c_void_p,
                    c_char_p,
                    c_char_p,
                    OUT,
                ),
                find,
                *[None] * 3,
                (self.value, c_void_p, c_double, c_void_p, c_void_p),
                *[None] * 4,
                (lambda _, keys: self.answer(keys, 0), c_void_p, POINTER(c_int)),
            ),
        }
        self.fetch = Fetch(lambda _, name, __: ctypes.addressof(self.suites[name]) if name in self.suites else None)
        traits = self.new(
            PropName=[b"MLT"], ImageEffectPropSupportsTiles=[0], ImageEffectPropSupportsMultiResolution=[0]
        )
        self.block = (c_void_p * 2)(traits, ctypes.cast(self.fetch, c_void_p))

    def suite(self, *entries):
        functions = [entry and CFUNCTYPE(c_int, *entry[1:])(entry[0]) for entry in entries]
        self.callbacks += functions
        return (c_void_p * 20)(*(ctypes.cast(function, c_void_p) for function in functions))

    def new(self, **properties):
        handle = len(self.sets) + 1
        self.sets[handle] = {}
        return self.update(handle, **properties)

    def update(self, handle, **properties):
        self.sets[handle] |= {f"Ofx{name}".encode(): dict(enumerate(each)) for name, each in properties.items()}
        return handle

    def answer(self, out, value):
        out[0] = value
        return OK

    def set_property(self, handle, name, index, value):
        self.sets[handle].setdefault(name, {})[index] = value
        return OK

    def get_property(self, handle, name, index, out):
        values = self.sets[handle].get(name, {})
        return self.answer(out, values[index]) if index in values else UNKNOWN

    def define(self, effect, name, out, kind=b""):
        self.children[effect, name] = self.new(ParamPropType=[kind])
        return self.find(effect, name, out)

    def find(self, effect, name, *outs):
        child = self.children.get((effect, name))
        return max(self.answer(out, child) for out in outs if out) if child else UNKNOWN

    def region(self, clip, _time, out):
        for edge, pixels in self.sets[clip].get(b"OfxImagePropBounds", {}).items():
            out[edge] = pixels
        return OK

    def value(self, parameter, _time, *outs):
        kind = self.sets[parameter][b"OfxParamPropType"][0]
        c_type = c_double if b"Double" in kind else c_char_p if b"String" in kind else c_int
        for index, value in self.sets[parameter].get(b"OfxParamPropDefault", {0: b""}).items():
            ctypes.cast(outs[index], POINTER(c_type))[0] = value
        return OK

    def render(self, name, picture, *, scale=1, time=0, **values):
        """With an instance of its own, which hears of the project only once it is made. Rows run upward."""
        plugins = (self.library.OfxGetPlugin(index)[0] for index in range(self.library.OfxGetNumberOfPlugins()))
        plugin = next(each for each in plugins if each.identifier.decode() == f"org.warpline.{name}")
        plugin.set_host(ctypes.addressof(self.block))
        effect, context = self.new(), self.new(ImageEffectPropContext=[b"OfxImageEffectContextFilter"])
        self.children[effect, b"properties"] = context
        for action in b"ActionLoad", b"ActionDescribe", b"ImageEffectActionDescribeInContext", b"ActionCreateInstance":
            assert plugin.act(b"Ofx" + action, effect, context, None) == OK

        height, width, _ = picture.shape
        self.update(effect, ImageEffectPropProjectSize=[width, height], ImageEffectPropFrameRate=[50])
        images = {b"Source": np.ascontiguousarray(picture[::-1]), b"Output": np.zeros_like(picture)}
        for clip, image in images.items():
            self.update(
                self.children[effect, clip],
                ImagePropData=[image.ctypes.data],
                ImagePropBounds=[0, 0, width, height],
                ImagePropRowBytes=[image.strides[0]],
                ImageEffectPropPixelDepth=[b"OfxBitDepthByte"],
                ImageEffectPropComponents=[b"OfxImageComponentRGBA"],
            )
        for parameter, value in values.items():
            self.update(self.children[effect, parameter.encode()], ParamPropDefault=value)
        window = [0, 0, width, height]
        arguments = self.new(
            PropTime=[time], ImageEffectPropRenderWindow=window, ImageEffectPropRenderScale=[scale] * 2
        )
        assert plugin.act(b"OfxImageEffectActionRender", effect, arguments, None) == OK
        assert plugin.act(b"OfxActionDestroyInstance", effect, None, None) == OK
        return images[b"Output"][::-1]

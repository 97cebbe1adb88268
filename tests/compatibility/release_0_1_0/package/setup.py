"""The kernels are compiled already, so all that is left to say is that they suit one platform."""

from setuptools import Distribution, setup


class Compiled(Distribution):
    def has_ext_modules(self):
        return True


setup(distclass=Compiled)

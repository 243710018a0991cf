import sys

from invup.moved.finder import MovedFinder

sys.meta_path.insert(0, MovedFinder())

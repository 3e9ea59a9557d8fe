return require "moonwarp.util.format"

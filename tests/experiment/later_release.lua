-- `moonwarp script later_release.lua WORDS...` is that command, in a Moonwarp of another version.
package.loaded["moonwarp.version"] = "9.0.0"
os.exit(require("moonwarp.cli").main { ... })

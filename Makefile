# Each target first installs the tools that it lacks, or says what to install.

export DOTNET_NOLOGO := 1
export DOTNET_CLI_TELEMETRY_OPTOUT := 1

# Compilers and test hosts end before profile-guided compilation could repay its cost.
export DOTNET_TieredPGO := 0

# No build server outlives make. The compiler's halves the time of a build, and is stopped after it.
export MSBUILDDISABLENODEREUSE := 1
DOTNET_FLAGS := -c Release -v quiet -nologo
STOP_COMPILER := dotnet build-server shutdown --vbcscompiler >/dev/null

.PHONY: build pack demo test try-install soak lint bench clean
.NOTPARALLEL:

build:
	@scripts/require dotnet npm cc
	@scripts/publish $(DOTNET_FLAGS) -p:RunAnalyzers=false; status=$$?; $(STOP_COMPILER); exit $$status

pack: build
	@scripts/pack $(DOTNET_FLAGS) -p:RunAnalyzers=false; status=$$?; $(STOP_COMPILER); exit $$status

demo: build
	@scripts/demo

# The build runs the analyzers and the rules of style, so the formatter need not compile everything again for those.
lint:
	@scripts/require dotnet npm
	dotnet build Emu.sln $(DOTNET_FLAGS); status=$$?; $(STOP_COMPILER); exit $$status
	dotnet format whitespace src --folder --verify-no-changes
	dotnet format whitespace tests --folder --verify-no-changes

test: lint build
	@scripts/require clang g++ iverilog verilator fst2vcd redis-server chromium ss
	@scripts/require nextpnr-ice40 icepack icebox-chipdb openFPGALoader
	@scripts/test

try-install:
	@scripts/require dotnet git
	@scripts/try-install

soak: build
	@scripts/require g++ iverilog verilator redis-server ip nextpnr-ice40 icepack icebox-chipdb
	dotnet build Emu.sln $(DOTNET_FLAGS); status=$$?; $(STOP_COMPILER); exit $$status
	@scripts/soak

bench: build
	@scripts/require g++ verilator
	@scripts/bench

clean:
	rm -rf artifacts bin

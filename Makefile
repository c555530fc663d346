BIN := node_modules/.bin
INSTALLED := node_modules/.package-lock.json

.PHONY: build run test test-unit test-live test-clients bench lint format generate

build: $(INSTALLED)
	@npm run --silent build

run: build
	@exec node dist/cli/main.js demo

# The build is the type check, and the linter holds the import rules.
test: lint build
	@test/support/install-redis.sh
	$(BIN)/vitest run --project unit --project integration --project recordings --project cluster

test-unit: $(INSTALLED)
	$(BIN)/vitest run --project unit

test-live: build
	$(BIN)/vitest run --project live

test-clients: build
	npm ci --prefix test/clients/programs --ignore-scripts
	$(BIN)/vitest run --project clients

bench: build
	$(BIN)/vitest run --project bench --no-file-parallelism

lint: $(INSTALLED)
	$(BIN)/biome ci --error-on-warnings

format: $(INSTALLED)
	$(BIN)/biome check --write

generate: build
	node dist/crds/generate/main.js

$(INSTALLED): package.json package-lock.json
	@node -e 'const [major, minor] = process.versions.node.split(".").map(Number); process.exit(major * 100 + minor < 2019 ? 1 : 0)' \
	  || { echo 'Sluice needs Node.js 20.19 or later: https://nodejs.org' >&2; exit 1; }
	npm ci --ignore-scripts --include=dev

import typescript from "typescript-eslint";

// The rules that need types are left out: the client exists only while its test runs.
export default [...typescript.configs.strict, ...typescript.configs.stylistic];

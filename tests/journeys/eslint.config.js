import typescript from "typescript-eslint";

export default typescript.config({ ignores: ["results"] }, typescript.configs.recommended);

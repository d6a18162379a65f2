fn main() -> std::process::ExitCode {
    // Without this variable, Mesa prints a harmless "error" about Wayland whenever Vulkan starts.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread exists yet, so nothing reads the environment meanwhile.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", "/nonexistent") };
    }
    gpusph::cli::main()
}

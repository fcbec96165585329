function checkResource(name, value)
    % Refuses a bad Threads, MemoryLimit or Progress. Every command checks them, so the cheapest one does it here.
    settings = frameop.internal.resources();
    settings.(name) = value;
    frameop.internal.invoke('version', settings);
end

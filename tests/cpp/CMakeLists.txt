# A separate project that uses the installed package, linked both ways.
cmake_minimum_required(VERSION 3.21)
project(frameop_tests CXX)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
# Otherwise warnings in the headers under test would be hidden.
set(CMAKE_NO_SYSTEM_FROM_IMPORTED ON)

find_package(frameop 0.1 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror)

# All cases but `eigen.cpp` run with Eigen and without. The two kinds of object file also meet in one program.
add_library(plain_cases OBJECT api.cpp hexes.cpp meshes.cpp problems.cpp steering.cpp)
target_compile_definitions(plain_cases PRIVATE FRAMEOP_NO_EIGEN)
target_link_libraries(plain_cases PRIVATE frameop::frameop)

add_executable(with_shared main.cpp api.cpp hexes.cpp meshes.cpp problems.cpp steering.cpp eigen.cpp
  $<TARGET_OBJECTS:plain_cases>)
get_target_property(eigen Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
target_include_directories(with_shared SYSTEM PRIVATE ${eigen})
target_link_libraries(with_shared PRIVATE frameop::frameop Threads::Threads)

add_executable(with_static main.cpp api.cpp hexes.cpp meshes.cpp problems.cpp steering.cpp)
target_compile_features(with_static PRIVATE cxx_std_20)
target_compile_options(with_static PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
target_link_options(with_static PRIVATE -fsanitize=address,undefined)
target_link_libraries(with_static PRIVATE frameop::static)
